-- faultnet for Neovim 0.7 and later, with no plug-in. Copy this file to ~/.config/nvim/plugin/.

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.aadl", "*.slim" },
  callback = function(event)
    vim.bo[event.buf].filetype = vim.fn.fnamemodify(event.file, ":e")
  end,
})

-- The folder of the nearest faultnet.toml, else that of the file.
local function root_of(path)
  local folder = vim.fn.fnamemodify(path, ":p:h")
  local marker = vim.fn.findfile("faultnet.toml", vim.fn.escape(folder, " ,") .. ";")
  return marker == "" and folder or vim.fn.fnamemodify(marker, ":p:h")
end

local clients = {}

local function attach(buffer)
  local root = root_of(vim.api.nvim_buf_get_name(buffer))
  local config = { name = "faultnet", cmd = { "faultnet", "lsp" }, root_dir = root }
  if vim.lsp.start then
    vim.lsp.start(config)
    return
  end
  -- Neovim 0.7 does not share a server between buffers by itself.
  config.on_exit = function()
    clients[root] = nil
  end
  clients[root] = clients[root] or vim.lsp.start_client(config)
  if clients[root] then
    vim.lsp.buf_attach_client(buffer, clients[root])
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "aadl", "slim" },
  callback = function(event)
    vim.bo[event.buf].commentstring = "-- %s"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    attach(event.buf)
  end,
})
