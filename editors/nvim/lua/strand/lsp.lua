-- Runs one `strandc lsp` for each project, and one for all files that are in none.

local M = {}

--- What marks the root of a project.
local MARKERS = { ".git", ".hg", ".jj", ".svn" }

--- By the root of the project, which is empty for none.
---@type table<string, integer?>
local client_ids = {}
--- By file, so that one which is read again after `:cd` stays in its project.
---@type table<string, string?>
local roots = {}
---@type string?
local reported

--- The folder in which the server looks for the protocols that include a file: the nearest one
--- under version control, or else the working directory if that holds the file.
---@param file string
---@return string?
local function root_of(file)
  local cwd, fallback = vim.fn.getcwd(), nil
  local folder, below = vim.fn.fnamemodify(file, ":p:h"), nil
  -- Neither the home folder nor the root of the disk is a project, and both are large.
  while folder ~= below and folder ~= vim.fn.expand("~") do
    for _, marker in ipairs(MARKERS) do
      local path = folder .. "/" .. marker
      if vim.fn.isdirectory(path) == 1 or vim.fn.filereadable(path) == 1 then
        return folder
      end
    end
    below, folder = folder, vim.fn.fnamemodify(folder, ":h")
    if below == cwd and folder ~= below then
      fallback = cwd
    end
  end
  return fallback
end

---@param file string
---@return integer? # the id of a running client
local function start(file)
  ---@type any
  local overrides = type(vim.g.strandc_lsp) == "table" and vim.g.strandc_lsp or {}
  roots[file] = roots[file] or root_of(file)
  ---@type string?
  local root = overrides.root_dir or roots[file]
  local client_id = client_ids[root or ""]
  local client = client_id and vim.lsp.get_client_by_id(client_id)
  -- `is_stopped` takes no argument before 0.11, and ignores this one.
  if client and not client:is_stopped() then
    return client_id
  end
  ---@type string
  local binary = (vim.g.strandc_path or "strandc"):gsub("^~", function()
    return vim.fn.expand("~")
  end)
  if vim.fn.executable(binary) == 0 then
    if reported ~= binary then
      reported = binary
      local message = "Cannot run `%s`. Install strandc, or set vim.g.strandc_path to the binary."
      vim.notify(message:format(binary), vim.log.levels.WARN)
    end
    return nil
  end
  local defaults = { name = "strandc", cmd = { binary, "lsp" }, root_dir = root }
  local config = vim.tbl_deep_extend("force", defaults, overrides) --[[@as vim.lsp.ClientConfig]]
  if vim.fn.has("nvim-0.11") == 1 then
    client_id = vim.lsp.start(config, {
      attach = false,
      -- By default, a file in no project would get the server of any project.
      reuse_client = function()
        return false
      end,
    })
  else
    ---@diagnostic disable-next-line: deprecated
    client_id = vim.lsp.start_client(config)
  end
  client_ids[root or ""] = client_id
  return client_id
end

--- Attaches the server to a buffer that holds a file, unless `vim.g.strandc_lsp` is false.
---@param buffer integer
function M.attach(buffer)
  local file = vim.api.nvim_buf_get_name(buffer)
  local is_file = vim.bo[buffer].buftype == "" and file ~= ""
  local id = is_file and vim.g.strandc_lsp ~= false and start(file)
  if id then
    vim.lsp.buf_attach_client(buffer, id)
    vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  end
end

return M
