local letters = { "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m",
                  "n", "o", "p", "q", "r", "s", "t", "u", "v", "w", "x", "y", "z" }
local counts = {}
local seed = 42
local commonest, highest = "", 0
for _ = 1, 2000000 do
  seed = seed * 16807 % 2147483647
  local word = letters[seed % 26 + 1] .. letters[seed % 25 + 1] .. letters[seed % 23 + 1]
  counts[word] = (counts[word] or 0) + 1
  if counts[word] > highest then
    highest = counts[word]
    commonest = word
  end
end
print(commonest)
print(highest)
