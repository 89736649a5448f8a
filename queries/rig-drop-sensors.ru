# Takes out every component that measures the valve's position. The rig states no individual to be a
# component: the pattern matches what follows, and the plan removes what it follows from.
#
#   unassert update ontologies/test-rig/rig.ttl queries/rig-drop-sensors.ru
#   > you asked to delete component(position_sensor)
#   > - sensor(position_sensor)

PREFIX : <http://example.org/test-rig#>

DELETE { ?sensor a :component }
WHERE  { ?sensor a :component ; :measures :valve_position }
