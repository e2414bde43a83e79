-- Method calls, some of them inherited, that read and write fields.
local Counter = {}
Counter.__index = Counter

function Counter.new(class, step)
  return setmetatable({count = 0, step = step}, class)
end

function Counter:advance()
  self.count = self.count + self.step
  return self
end

function Counter:value() return self.count end

local Dial = setmetatable({}, Counter)
Dial.__index = Dial

function Dial:wrap(limit)
  if self.count >= limit then self.count = 0 end
  return self
end

local function main()
  local dial = Dial:new(3)
  local total = 0
  for _ = 1, 800000 do
    total = total + dial:advance():wrap(100):value()
  end
  print(total)
end

main()
