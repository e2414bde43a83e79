-- Binary trees whose nodes own their parents too, so each tree is one big cycle.
local function Node(parent)
  return {parent = parent, left = nil, right = nil}
end

local function build(parent, depth)
  local node = Node(parent)
  if depth > 0 then
    node.left = build(node, depth - 1)
    node.right = build(node, depth - 1)
  end
  return node
end

local function count(node, parent)
  if node.parent ~= parent then return 0 end
  if node.left == nil then return 1 end
  return 1 + count(node.left, node) + count(node.right, node)
end

local function main()
  local total = 0
  for _ = 1, 40 do
    total = total + count(build(nil, 12), nil)
  end
  print(total)
end

main()
