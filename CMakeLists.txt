cmake_minimum_required(VERSION 3.10)
project(wayahead)

file(STRINGS go.mod GO_NEEDED REGEX "^go ")
string(REPLACE "go " "" GO_NEEDED "${GO_NEEDED}")
find_program(GO go HINTS /usr/local/go/bin)
if(GO)
  # In the module's folder, Go 1.21 and later fetch the version that go.mod names, if they are allowed to.
  execute_process(COMMAND ${GO} version WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE GO_SAYS ERROR_VARIABLE GO_COMPLAINS)
  string(STRIP "${GO} says: ${GO_SAYS}${GO_COMPLAINS}" GO_FOUND)
else()
  set(GO_FOUND "There is no go on the PATH")
endif()
if(NOT GO_SAYS MATCHES " go([0-9.]+)" OR CMAKE_MATCH_1 VERSION_LESS GO_NEEDED)
  unset(GO CACHE) # so that the next try looks again
  message(FATAL_ERROR
    "wayahead needs Go ${GO_NEEDED} or later, which is newer than most distributions have. "
    "Unpack it from https://go.dev/dl into /usr/local/go, or run 'sudo snap install go --classic' and remove the older one. "
    "Then build again.\n${GO_FOUND}")
endif()

# Builds the program as FILE, with more of the go command's environment after the tags.
# That command knows what is out of date, so it runs in every build.
# It does not ask git, which refuses a checkout that another user owns.
function(build_with_go TARGET FILE TAGS)
  add_custom_target(${TARGET} ALL
    COMMAND ${CMAKE_COMMAND} -E env ${ARGN}
            ${GO} build -buildvcs=false -tags=${TAGS} -ldflags=-X=main.version=v${wayahead_VERSION} -o ${FILE} ./cmd/wayahead
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    VERBATIM)
endfunction()

if("$ENV{ROS_VERSION}" STREQUAL "2")
  find_package(ament_cmake REQUIRED)
  ament_package_xml()

  set(C_FLAGS "-O2 $ENV{CGO_CFLAGS}")
  set(LINK_FLAGS "$ENV{CGO_LDFLAGS}")
  foreach(package rcl rcl_yaml_param_parser rcutils rmw rosidl_runtime_c rosidl_typesupport_introspection_c)
    find_package(${package} REQUIRED)
    set(target ${package}::${package})
    list(APPEND TARGETS ${target})
    string(APPEND LINK_FLAGS " '-L$<TARGET_FILE_DIR:${target}>'")
  endforeach()
  # Only CMake knows the headers that those need in turn.
  add_library(ros2 INTERFACE)
  target_link_libraries(ros2 INTERFACE ${TARGETS})
  string(APPEND C_FLAGS " '-I$<JOIN:$<TARGET_PROPERTY:ros2,INTERFACE_INCLUDE_DIRECTORIES>,' '-I>'")

  # One program is for typing "wayahead". The other, for "ros2 launch" and "ros2 run", is lighter, and leaves
  # the offline commands to the first. They lie here as they are installed, for the sake of --symlink-install.
  set(WHOLE ${PROJECT_BINARY_DIR}/bin/wayahead)
  set(NODE ${PROJECT_BINARY_DIR}/lib/wayahead/wayahead)
  set(CGO CGO_ENABLED=1 "CGO_CFLAGS=${C_FLAGS}" "CGO_LDFLAGS=${LINK_FLAGS}")
  build_with_go(wayahead ${WHOLE} ros2 ${CGO})
  build_with_go(wayahead_node ${NODE} ros2,nodeonly ${CGO})
  add_dependencies(wayahead_node wayahead) # so that it finds their packages compiled

  install(PROGRAMS ${WHOLE} DESTINATION bin)
  install(PROGRAMS ${NODE} DESTINATION lib/wayahead)
  install(DIRECTORY launch/ros2/ DESTINATION share/wayahead/launch PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY deploy/ros2/params deploy/ros2/behavior_trees DESTINATION share/wayahead)
  install(DIRECTORY deploy/settings DESTINATION share/wayahead/deploy)
  ament_package()
else()
  find_package(catkin REQUIRED)
  catkin_package()

  set(NODE ${CATKIN_DEVEL_PREFIX}/${CATKIN_PACKAGE_BIN_DESTINATION}/wayahead)
  build_with_go(wayahead ${NODE} "" CGO_ENABLED=0)
  add_custom_command(TARGET wayahead POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${NODE} ${CATKIN_DEVEL_PREFIX}/${CATKIN_GLOBAL_BIN_DESTINATION}/wayahead
    VERBATIM)

  # One copy is for roslaunch and rosrun, the other for typing "wayahead".
  install(PROGRAMS ${NODE} launch/move_base_gate DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
  install(PROGRAMS ${NODE} DESTINATION ${CATKIN_GLOBAL_BIN_DESTINATION})
  install(DIRECTORY launch DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION}
    PATTERN wayahead EXCLUDE PATTERN move_base_gate EXCLUDE PATTERN ros2 EXCLUDE PATTERN *.go EXCLUDE)
  install(DIRECTORY deploy/settings DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION}/deploy)
endif()
