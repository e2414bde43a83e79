-- Binary trees: each is built, counted and discarded, beside one that stays.
local function Tree(left, right)
  return {left = left, right = right}
end

local function build(depth)
  if depth == 0 then return Tree(nil, nil) end
  return Tree(build(depth - 1), build(depth - 1))
end

local function count(tree)
  if tree.left == nil then return 1 end
  return 1 + count(tree.left) + count(tree.right)
end

local function main()
  local kept = build(14)
  local total = 0
  for _ = 1, 60 do
    total = total + count(build(12))
  end
  print(total)
  print(count(kept))
end

main()
