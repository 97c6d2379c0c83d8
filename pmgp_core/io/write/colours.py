"""The colours that the report and Neo4j Browser share."""

MEMBER_COLOUR = "#E4572E"
GROUP_COLOUR = "#2A9D8F"
OUTSIDER_COLOUR = "#5B7C99"
