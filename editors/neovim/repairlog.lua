-- For Neovim 0.7 or later. Copy it to ~/.config/nvim/plugin/.
local client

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
    local server = { name = "repairlog", cmd = { "repairlog", "--lsp" } }
    client = vim.lsp.start and vim.lsp.start(server) or client or vim.lsp.start_client(server)
    vim.lsp.buf_attach_client(event.buf, client)
  end,
})
