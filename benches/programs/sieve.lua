local function count_primes(limit)
  local is_prime = {}
  for i = 1, limit do is_prime[i] = true end

  local primes = 0
  for i = 2, limit do
    if is_prime[i] then
      primes = primes + 1
      for multiple = i * i, limit, i do
        is_prime[multiple] = false
      end
    end
  end
  return primes
end

local total = 0
for limit = 10000, 400000, 10000 do total = total + count_primes(limit) end
print(total)
