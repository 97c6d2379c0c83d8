// Colours the members in the picture of an answer, which a style cannot do: it sees only labels,
// and a node has those of every analysis. A member is a node that the picture shows in a group.
colours => {
  const paint = (node, [fill, border, text]) => {
    Object.assign(node.querySelector("circle.b-outline").style, {fill, stroke: border});
    for (const caption of node.querySelectorAll("text.caption")) caption.style.fill = text;
  };

  // Browser draws with D3, which keeps each element's node or relationship in `__data__`.
  const mark = picture => {
    const memberships = [...picture.querySelectorAll("g.relationship")]
      .map(element => element.__data__)
      .filter(link => ["IN_CLIQUE", "IN_GROUP"].includes(link.type))
      .filter(link => link.target.labels.some(label => /^Pmgp(Clique|Group)$/.test(label)));
    // An expanded node may bring the groups of other analyses, which come later.
    const analysis = memberships[0]?.target.propertyMap.analysis, groupsOf = new Map();
    for (const {source, target} of memberships) {
      if (target.propertyMap.analysis !== analysis) continue;
      // A group that lasts through several periods has a node for each, and one id.
      const group = target.propertyMap.id ?? target.id;
      groupsOf.set(source.id, (groupsOf.get(source.id) ?? new Set()).add(group));
    }
    for (const node of picture.querySelectorAll("g.node")) {
      const groups = groupsOf.get(node.__data__.id)?.size;
      paint(node, groups > 1 ? colours.bridge : groups ? colours.member : ["", "", ""]);
    }
  };

  new MutationObserver(changes => {
    const pictures = new Set(changes.map(({target}) => target.closest("g.layer")?.parentNode));
    for (const picture of pictures) if (picture) mark(picture);
  }).observe(document.documentElement, {childList: true, subtree: true});
}
