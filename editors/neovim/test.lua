-- Edits a script in Neovim, with `repairlog` on the PATH. From this folder:
-- nvim --headless --clean -S repairlog.lua -S test.lua

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

local function wait_for_errors(count)
  vim.wait(60000, function()
    return #vim.diagnostic.get(0) == count
  end)
  same(#vim.diagnostic.get(0), count)
  return vim.diagnostic.get(0)
end

local function ask(method, line, word)
  vim.fn.cursor(line, vim.fn.getline(line):find(word, 1, true))
  local _, reply = next(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), 60000))
  return reply.result
end

local function edit()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  vim.fn.writefile({ "Name,Salary", "ann,1" }, folder .. "/emp.csv")
  vim.fn.writefile({ "% Who is paid.", 'load emp from "emp.csv".' }, folder .. "/the staff.rules")
  vim.fn.writefile({ 'include "the staff.rules".', '?- X = "😀", emp(salry: X).' }, folder .. "/main.rules")
  vim.cmd("edit " .. folder .. "/main.rules")

  local fault = wait_for_errors(1)[1]
  same(vim.fn.getline(fault.lnum + 1):sub(fault.col + 1, fault.end_col), "salry")
  vim.cmd("2s/salry/name/")
  wait_for_errors(0)

  local found = ask("textDocument/definition", 2, "emp")[1]
  same({ vim.fn.fnamemodify(vim.uri_to_fname(found.uri), ":t"), found.range.start.line }, { "the staff.rules", 1 })
  assert(ask("textDocument/hover", 2, "emp").contents.value:find("emp(name, salary)", 1, true))
  same(#ask("textDocument/documentSymbol", 1, "include"), 2)

  vim.fn.append(2, "key emp(sa ")
  wait_for_errors(1)
  vim.fn.cursor(3, 11)
  local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/completion", vim.lsp.util.make_position_params(0, "utf-16"), 60000))
  same(reply.result.items[1].label, "salary")
end

local passed, problem = pcall(edit)
print(passed and "Neovim: passed\n" or problem .. "\n")
vim.cmd(passed and "qall!" or "cquit")
