select graph, country, node_count, edge_count, mean_degree, meshedness, components,
    hop_diameter as "Hop diameter at least", hop_diameter_at_most
from network_properties
where graph in $graphs
