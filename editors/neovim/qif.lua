-- Copy this to ~/.config/nvim/plugin/. It needs Neovim 0.7 or later, and qifc[lsp].
local config, client = { name = "qifc", cmd = { "qifc", "lsp" }, root_dir = vim.fn.getcwd() }, nil

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.qif", "*.vac", "*.qgcl" },
  callback = function()
    vim.bo.filetype, vim.bo.commentstring, vim.bo.omnifunc = "qif", "// %s", "v:lua.vim.lsp.omnifunc"
    client = client or (vim.lsp.start or vim.lsp.start_client)(config)
    vim.lsp.buf_attach_client(0, client)
  end,
})
