# Globals are the point of this program.
n = 30000
v = [0] * n
seed = 42
i = 0
while i < n:
    seed = seed * 16807 % 2147483647
    v[i] = seed % 120000
    i += 1

gap = n // 2
while gap > 0:
    i = gap
    while i < n:
        held = v[i]
        j = i
        while j >= gap and v[j - gap] > held:
            v[j] = v[j - gap]
            j -= gap
        v[j] = held
        i += 1
    gap //= 2

found = 0
wanted = 0
while wanted < 120000:
    low = 0
    high = n - 1
    while low < high:
        middle = (low + high) // 2
        if v[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    if v[low] == wanted:
        found += 1
    wanted += 3
print(found, v[n // 2])
