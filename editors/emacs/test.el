;;; test.el --- Tests the Emacs lines of docs/editors.md  -*- lexical-binding: t -*-

;; Run it from the root of the repository, with `strandc' on the PATH.

(require 'eglot)
(require 'ert)

(with-temp-buffer
  (insert-file-contents "docs/editors.md")
  (eval-region (search-forward "```elisp") (- (search-forward "```") 3)))

(defun strand-test-visit (name text check)
  "Visit a new file called NAME that holds TEXT, and call CHECK there."
  (let* ((folder (make-temp-file "strandc" t))
         (file (expand-file-name name folder))
         (post-command-hook nil)
         (coding-system-for-write 'utf-8-unix))
    (write-region text nil file nil 'silent)
    (unwind-protect (with-current-buffer (find-file-noselect file) (funcall check))
      (delete-directory folder t))))

(ert-deftest strand-takes-only-protocols ()
  (strand-test-visit "a.strand" "" (lambda () (should (eq major-mode 'strand-mode))))
  (strand-test-visit "a.txt" "protocol P;" (lambda () (should (eq major-mode 'text-mode))))
  (seq-doseq (case (with-temp-buffer
                     (insert-file-contents "editors/samples/first-token.json")
                     (json-parse-buffer :object-type 'alist :false-object nil)))
    (let-alist case
      (ert-info (.name)
        (strand-test-visit "a.proto" .text
                           (lambda () (should (eq (eq major-mode 'strand-mode) .protocol))))))))

(ert-deftest strand-highlights-comments ()
  (strand-test-visit
   "a.strand" "/* a */ b // c\nd"
   (lambda ()
     (font-lock-ensure)
     (should (equal (mapcar (lambda (at) (get-text-property at 'face)) '(4 9 14 16))
                    '(font-lock-comment-face nil font-lock-comment-face nil))))))

(ert-deftest strand-shows-diagnostics ()
  (strand-test-visit
   "a.proto" "protocol P;\nagent A { send oops; }\n"
   (lambda ()
     ;; `eglot-ensure' waits for the end of a command.
     (run-hooks 'post-command-hook)
     (with-timeout (30 (ert-fail "no diagnostic"))
       (while (not (flymake-diagnostics))
         (accept-process-output nil 0.1)
         (flymake-start)))
     (let ((found (car (flymake-diagnostics))))
       (should (equal (buffer-substring (flymake-diagnostic-beg found)
                                        (flymake-diagnostic-end found))
                      "oops")))
     (eglot-shutdown (eglot-current-server)))))

(ert-deftest strand-renames-in-the-protocol-above-a-library ()
  "Without version control, Eglot takes the library's own folder for the project."
  (let* ((root (make-temp-file "strandc" t))
         (main (expand-file-name "main.proto" root))
         (library (expand-file-name "lib/roles.strand" root))
         (post-command-hook nil))
    (make-directory (file-name-directory library))
    (write-region "role Old { send 1; }" nil library nil 'silent)
    (write-region "protocol P; include \"lib/roles.strand\"; agent A { run Old; }"
                  nil main nil 'silent)
    (unwind-protect
        (with-current-buffer (find-file-noselect library)
          (run-hooks 'post-command-hook)
          (search-forward "role O")
          (cl-letf (((symbol-function 'y-or-n-p) (lambda (_) t)))
            (eglot-rename "New"))
          (eglot-shutdown (eglot-current-server))
          (with-current-buffer (find-file-noselect main)
            (should (string-search "run New;" (buffer-string)))))
      (delete-directory root t))))
