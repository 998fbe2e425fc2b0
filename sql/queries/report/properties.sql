select graph as "Network", country as "Country",
    node_count as "Nodes", edge_count as "Edges",
    mean_degree as "Mean degree", meshedness as "Meshedness", components as "Components",
    hop_diameter as "Hop diameter, at least", hop_diameter_at_most as "at most"
from network_properties
where graph in $graphs
order by graph
