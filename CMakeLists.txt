cmake_minimum_required(VERSION 3.10)
project(wayahead)

find_package(catkin REQUIRED)
catkin_package()

find_program(GO go HINTS /usr/local/go/bin)
if(NOT GO)
  message(FATAL_ERROR "wayahead is built with Go: install the version in go.mod from https://go.dev/dl")
endif()

# The go command knows what is out of date, so it runs in every build.
set(NODE ${CATKIN_DEVEL_PREFIX}/${CATKIN_PACKAGE_BIN_DESTINATION}/wayahead)
set(COMMAND ${CATKIN_DEVEL_PREFIX}/${CATKIN_GLOBAL_BIN_DESTINATION}/wayahead)
add_custom_target(wayahead ALL
  COMMAND ${CMAKE_COMMAND} -E env CGO_ENABLED=0
          ${GO} build -ldflags=-X=main.version=v${wayahead_VERSION} -o ${NODE} ./cmd/wayahead
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${NODE} ${COMMAND}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  VERBATIM)

# One copy is for roslaunch and rosrun, the other for typing "wayahead".
install(PROGRAMS ${NODE} DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
install(PROGRAMS ${NODE} DESTINATION ${CATKIN_GLOBAL_BIN_DESTINATION})
install(DIRECTORY launch DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION} PATTERN wayahead EXCLUDE PATTERN *.go EXCLUDE)
install(DIRECTORY deploy/settings DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION}/deploy)
