local t = require("test.support")
local tests = {}

local PROTOCOL = "protocol P;\nmessage größe(Int);\nagent A { send größe(1); send oops; }\n"

---@return table[]
local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

---@return integer
local function clients()
  if vim.fn.has("nvim-0.10") == 1 then
    return #vim.lsp.get_clients({ bufnr = 0 })
  end
  ---@diagnostic disable-next-line: deprecated
  return vim.tbl_count(vim.lsp.buf_get_clients(0))
end

local function open_with_an_error()
  t.edit("a.proto", PROTOCOL)
  t.eventually(function()
    return #errors() > 0
  end)
end

function tests.diagnostics_follow_the_unsaved_buffer()
  open_with_an_error()
  local found = assert(errors()[1])
  t.equal(t.line(found.lnum + 1):sub(found.col + 1, found.end_col), "oops")
  vim.fn.setline(3, "agent A { send größe(1); }")
  t.eventually(function()
    return #errors() == 0
  end)
end

function tests.hover_shows_a_declaration()
  open_with_an_error()
  local replies = vim.lsp.buf_request_sync(0, "textDocument/hover", {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = 2, character = 16 },
  }, 30000)
  local _, reply = next(assert(replies))
  local shown = assert(reply).result.contents.value
  assert(shown:find("größe(Int)", 1, true), shown)
end

function tests.buffers_in_no_project_share_one_server()
  open_with_an_error()
  local first = assert(errors()[1]).namespace
  open_with_an_error()
  t.equal({ assert(errors()[1]).namespace, clients() }, { first, 1 })
end

--- Renames a role in the included file of a new project, which `prepare` gets first.
---@param prepare fun(root: string)
---@return string[] # the names of the files that change
local function rename_in_a_library(prepare)
  local root, cwd = vim.fn.tempname(), vim.fn.getcwd()
  local user = 'protocol P; include "%slib/roles.strand"; agent A { run Old; }'
  vim.fn.mkdir(root .. "/lib", "p")
  vim.fn.mkdir(root .. "/variants")
  vim.fn.writefile({ "role Old { send oops; }" }, root .. "/lib/roles.strand")
  vim.fn.writefile({ user:format("") }, root .. "/main.proto")
  vim.fn.writefile({ user:format("../") }, root .. "/variants/other.proto")
  prepare(root)
  vim.cmd("silent edit! " .. vim.fn.fnameescape(root .. "/lib/roles.strand"))
  vim.fn.chdir(cwd)
  t.eventually(function()
    return #errors() > 0
  end)
  vim.cmd("silent edit!")
  t.equal(clients(), 1)
  local replies = vim.lsp.buf_request_sync(0, "textDocument/rename", {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = 0, character = 5 },
    newName = "New",
  }, 30000)
  local _, reply = next(assert(replies))
  local names = {}
  for uri in pairs(assert(reply).result.changes) do
    table.insert(names, vim.fn.fnamemodify(uri, ":t"))
  end
  table.sort(names)
  return names
end

function tests.renaming_reaches_the_whole_project()
  local all = { "main.proto", "other.proto", "roles.strand" }
  local function put_under_git(root)
    vim.fn.mkdir(root .. "/.git")
  end
  local function enter(root)
    vim.opt.runtimepath:prepend(t.root .. "/editors/nvim")
    vim.fn.chdir(root)
  end
  t.equal(rename_in_a_library(put_under_git), all)
  t.equal(rename_in_a_library(enter), all)
end

function tests.renaming_in_no_project_reaches_the_folders_above_and_warns()
  local warnings = {}
  local handler = vim.lsp.handlers["window/showMessage"]
  vim.lsp.handlers["window/showMessage"] = function(_, params)
    table.insert(warnings, params.message)
  end
  local changed = rename_in_a_library(function() end)
  t.eventually(function()
    return #warnings > 0
  end)
  vim.lsp.handlers["window/showMessage"] = handler
  t.equal(changed, { "main.proto", "roles.strand" })
  assert(warnings[1]:find("in no workspace folder", 1, true), warnings[1])
end

function tests.protobuf_gets_no_server()
  open_with_an_error()
  t.edit("a.proto", 'syntax = "proto3";\n')
  t.equal(clients(), 0)
end

function tests.a_stopped_server_starts_again_with_the_users_configuration()
  ---@type vim.lsp.Client[]
  local attached = {}
  local running = package.loaded["strand.lsp"]
  package.loaded["strand.lsp"] = nil
  vim.g.strandc_lsp = {
    name = "mine",
    on_attach = function(client)
      table.insert(attached, client)
    end,
  }
  for round = 1, 2 do
    open_with_an_error()
    local client = assert(attached[round])
    t.equal(client.name, "mine")
    vim.lsp.stop_client(client.id)
    t.eventually(function()
      return vim.lsp.get_client_by_id(client.id) == nil
    end)
  end
  package.loaded["strand.lsp"] = running
end

function tests.a_missing_binary_is_reported_once()
  local notify, messages = vim.notify, {}
  ---@diagnostic disable-next-line: duplicate-set-field
  vim.notify = function(message)
    table.insert(messages, message)
  end
  local running = package.loaded["strand.lsp"]
  package.loaded["strand.lsp"], vim.g.strandc_path = nil, "no-such-strandc"
  t.edit("a.strand", PROTOCOL)
  t.edit("b.strand", PROTOCOL)
  package.loaded["strand.lsp"], vim.g.strandc_path, vim.notify = running, nil, notify
  t.equal(messages, {
    "Cannot run `no-such-strandc`. Install strandc, or set vim.g.strandc_path to the binary.",
  })
  t.equal(vim.bo.filetype, "strand")
end

return tests
