-- With a body as its argument, posts that. Without one, asks for users in random order.
local requests, at = {}, 0

function init(args)
  if args[1] then
    requests[1] = wrk.format("POST", "/orders", { ["Content-Type"] = "application/json" }, args[1])
  else
    for index = 1, 50000 do requests[index] = wrk.format("GET", "/users/" .. math.random(1, 9999999)) end
  end
end

function request()
  at = at % #requests + 1
  return requests[at]
end
