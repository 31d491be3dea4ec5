-- For Neovim 0.7 or later. Copy it to ~/.config/nvim/plugin/.
local client

-- The command's full path. Given a bare name, Windows would first try the working folder, which may be a stranger's.
local function locate()
  local is_windows = vim.fn.has("win32") == 1
  for folder in (vim.env.PATH or ""):gmatch(is_windows and '[^;"]+' or "[^:]+") do
    local path = folder .. (is_windows and "/repairlog.exe" or "/repairlog")
    local is_absolute = is_windows and (path:match("^%a:[\\/]") or path:match("^\\\\")) or not is_windows and path:match("^/")
    if is_absolute and vim.fn.executable(path) == 1 then
      return path
    end
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.rules",
  callback = function(event)
    -- Other programs use this extension, udev for one.
    if event.match:find("/rules%.d/") then
      return
    end
    vim.bo.filetype = "repairlog"
    vim.bo.syntax = "prolog"
    vim.bo.commentstring = "% %s"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

    local command = locate()
    if not command then
      return vim.notify("The repairlog command is not on the PATH.", vim.log.levels.WARN)
    end
    local server = { name = "repairlog", cmd = { command, "--lsp" } }
    client = vim.lsp.start and vim.lsp.start(server) or client or vim.lsp.start_client(server)
    vim.lsp.buf_attach_client(event.buf, client)
  end,
})
