local account = { balance = 0, deposits = 0, withdrawals = 0, refused = 0 }
local seed = 42
for _ = 1, 6000000 do
  seed = seed * 16807 % 2147483647
  local amount = seed % 201 - 100
  if amount >= 0 then
    account.balance = account.balance + amount
    account.deposits = account.deposits + 1
  elseif account.balance + amount >= 0 then
    account.balance = account.balance + amount
    account.withdrawals = account.withdrawals + 1
  else
    account.refused = account.refused + 1
  end
end
print(account.balance)
print(account.deposits)
print(account.withdrawals)
print(account.refused)
