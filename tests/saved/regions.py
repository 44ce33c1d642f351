# Regions from Marquetry, for nextpnr-ice40 --hx8k. As --pre-place it sets them, and as --pre-route it checks them.
# Each is a name, how the names of its cells start, and boxes of tiles, whose corners are inclusive.
REGIONS = [
    ("ticks", "ticks.", [(5, 3, 5, 7)]),
    ("trace", "trace.", [(3, 1, 8, 2)]),
]

CELLS = {key: cell for key, cell in ctx.cells}
BELS = [(bel, ctx.getBelType(bel), ctx.getBelLocation(bel)) for bel in ctx.getBels()]
LOGIC = {(at.x, at.y) for _, kind, at in BELS if kind == "ICESTORM_LC"}
CONFINED = set()


def members(prefix, kind):
    return sorted(key for key, cell in CELLS.items() if key.startswith(prefix) and cell.type == kind)


def confine(name, cells, tiles):
    ctx.createRectangularRegion(name, *min(tiles), *min(tiles))
    for bel, _, place in BELS:
        if (place.x, place.y) in tiles:
            ctx.addBelToRegion(name, bel)
    for cell in cells:
        ctx.constrainCellToRegion(cell, name)
    CONFINED.update(cells)


def carried(key):
    """The cell that takes this one's carry."""
    net = {port: info.net for port, info in CELLS[key].ports}.get("COUT")
    return next((user.cell.name for user in net.users), None) if net is not None else None


def constrain(name, prefix, tiles):
    """nextpnr looks for a place only within half a region of where it wants a cell, and may then never end. So a
    block RAM, and the first cell of a carry chain, get just the tiles that suit them."""
    logic = LOGIC & tiles
    places = sorted((at.x, at.y) for _, kind, at in BELS if kind == "ICESTORM_RAM")
    places = [(x, y) for x, y in places if {(x, y), (x, y + 1)} <= tiles]
    cells, rams = members(prefix, "ICESTORM_LC"), members(prefix, "ICESTORM_RAM")
    if not cells and not rams:
        raise LookupError(f"the name of no cell starts with {prefix!r}; synthesize with -noflatten or keep_hierarchy")
    if len(cells) > 8 * len(logic) or len(rams) > len(places):
        raise ValueError(f"{name} has {len(cells)} logic cells and {len(rams)} block RAMs, too many for its region")
    if cells:
        confine(name, cells, logic)
    for ram, place in zip(rams, places):
        confine(f"{name} {ram}", [ram], {place})
    for chain in (chain for chain in CHAINS if any(key.startswith(prefix) for key in chain)):
        rows = -(-len(chain) // 8)
        feet = {(x, y) for x, y in logic if all((x, y + up) in logic for up in range(rows))}
        if not feet:
            raise ValueError(f"{name} has a carry chain {rows} rows high; give it min_rows = {rows}")
        confine(f"{name} {chain[0]}", chain[:1], feet)
        CONFINED.update(chain)


def verify(name, prefix, tiles):
    for key in members(prefix, "ICESTORM_LC") + members(prefix, "ICESTORM_RAM"):
        at = ctx.getBelLocation(CELLS[key].bel)
        if (at.x, at.y) not in tiles:
            raise ValueError(f"nextpnr put {key} at ({at.x}, {at.y}), outside the region of {name}; try another --seed")


FOLLOWING = {key: carried(key) for key in members("", "ICESTORM_LC")}
CHAINS = [[key] for key in sorted(set(FOLLOWING) - set(FOLLOWING.values())) if FOLLOWING[key]]
for chain in CHAINS:
    while FOLLOWING.get(chain[-1]):
        chain.append(FOLLOWING[chain[-1]])

is_placed = all(cell.bel for cell in CELLS.values())
free_tiles = set(LOGIC)
for name, prefix, boxes in REGIONS:
    tiles = {(x, y) for x0, y0, x1, y1 in boxes for x in range(x0, x1 + 1) for y in range(y0, y1 + 1)}
    (verify if is_placed else constrain)(name, prefix, tiles)
    free_tiles -= tiles
# The other logic stays outside, or nextpnr would swap it with the cells of a region.
if free_tiles and not is_placed:
    confine("the rest", sorted(set(FOLLOWING) - CONFINED), free_tiles)
