import mrplan

instance = mrplan.read_instance("paper").replace(carbon_price=0.3)
front = mrplan.epsilon(instance, points=5, gap=1e-3)
print(front.points[["emissions", "profit", "gap", "status"]])

mrplan.save(front, "front", formats=["xlsx"])
assert mrplan.load("front").plans.equals(front.plans)
