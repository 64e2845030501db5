local PATIENCE = 50000

local function line_of(text)
  for number, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
    local column = line:find(text, 1, true)
    if column then
      return number - 1, column - 1
    end
  end
  error("no line has " .. text)
end

local function test()
  vim.cmd("edit computer/errors.aadl")
  local client
  local function is_attached()
    client = select(2, next(vim.lsp.buf_get_clients(0)))
    return client ~= nil and client.initialized == true
  end
  assert(vim.wait(PATIENCE, is_attached, 50), "the server did not attach")
  assert(client.config.root_dir:match("/computer$"), "wrong root: " .. client.config.root_dir)

  -- The cause is known only through the binding in computer.aadl, which is not open.
  local line, character = line_of("Corruption: in error")
  local at = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } }
  local hover
  local function has_cause()
    hover = vim.inspect(client.request_sync("textDocument/hover", at, PATIENCE, 0))
    return hover:find("cpu") ~= nil and hover:find("Glitching") ~= nil
  end
  assert(vim.wait(PATIENCE, has_cause, 200), "the hover has no cause: " .. hover)

  local added = line_of("Ok -[in Corruption]") + 1
  vim.api.nvim_buf_set_lines(0, added, added, true, { "      Failed -[in Corruption]-> Failed;" })
  local function errors()
    return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
  end
  local function has_error()
    return #errors() > 0
  end
  assert(vim.wait(PATIENCE, has_error, 50), "no diagnostic came")
  local found = errors()[1]
  assert(found.lnum == added and found.code:find("self-loop", 1, true), "wrong diagnostic: " .. vim.inspect(found))
end

local passed, problem = pcall(test)
io.stdout:write(passed and "ok: Neovim gets a hover and a diagnostic\n" or ("failed: " .. problem .. "\n"))
vim.cmd(passed and "qall!" or "cquit")
