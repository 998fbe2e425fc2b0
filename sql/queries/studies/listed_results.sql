-- The tasks that list a result on one graph, each with what that result was really made with.
select studies.name, position, run, status, graph, options, case run
    when 'order' then json_merge_patch(
        orders.parameters, json_object('graph_id', orders.graph_id))
    when 'separate' then json_merge_patch(
        separations.parameters, json_object('graph_id', separations.graph_id))
    when 'cch' then json_merge_patch(
        to_json(samples),
        json_object('graph_id', if(samples.order_id = orders.order_id, orders.graph_id, null)))
    when 'carry' then json_merge_patch(
        carries.parameters,
        json_object('graph_id', if(carries.order_id = orders.order_id, orders.graph_id, null)))
    end as artifact
from study_tasks as tasks
join studies on studies.study_id = tasks.study_id
left join orders on orders.order_id = tasks.order_id
left join separations on separations.separation_id = tasks.separation_id
left join route_samples as samples on samples.route_sample_id = tasks.route_sample_id
left join carries on carries.carry_id = tasks.carry_id
where tasks.graph_id = ? order by studies.study_id, position
