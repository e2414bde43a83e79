-- Short-lived cycles: two closures that call each other through their variables.
local function parity(n)
  local odd
  local function even(k)
    if k == 0 then return 1 end
    return odd(k - 1)
  end
  local function isOdd(k)
    if k == 0 then return 0 end
    return even(k - 1)
  end
  odd = isOdd
  return even(n)
end

local function main()
  local total = 0
  for _ = 1, 400000 do
    total = total + parity(1) + parity(2)
  end
  print(total)
end

main()
