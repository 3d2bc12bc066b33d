<?xml version="1.0"?>
<!--
  NavigateToPose with wayahead as the controller, for Nav2 on Jazzy and Kilted.
  Give this file to bt_navigator as default_nav_to_pose_bt_xml.

  It plans again once a second. After a failure that a recovery could mend, it tries the next of them and goes on.
  The conditions read the codes that error_code_id writes, so without those no recovery would run.
-->
<root BTCPP_format="4" main_tree_to_execute="NavigateWithWayahead">
  <BehaviorTree ID="NavigateWithWayahead">
    <RecoveryNode name="NavigateOrRecover" number_of_retries="6">
      <PipelineSequence name="PlanAndFollow">
        <RateController hz="1.0">
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased" error_code_id="{compute_path_error_code}"/>
        </RateController>
        <FollowPath server_name="wayahead/follow_path" path="{path}" error_code_id="{follow_path_error_code}"/>
      </PipelineSequence>
      <Sequence name="Recover">
        <Fallback name="WouldItHelp">
          <WouldAControllerRecoveryHelp error_code="{follow_path_error_code}"/>
          <WouldAPlannerRecoveryHelp error_code="{compute_path_error_code}"/>
        </Fallback>
        <ReactiveFallback name="UnlessTheGoalChanges">
          <GoalUpdated/>
          <RoundRobin name="NextRecovery">
            <Sequence name="ClearCostmaps">
              <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
              <ClearEntireCostmap service_name="local_costmap/clear_entirely_local_costmap"/>
            </Sequence>
            <!-- What blocks a robot among people is mostly people, so it waits before it moves. -->
            <Wait wait_duration="5.0"/>
            <Spin spin_dist="1.57" error_code_id="{spin_error_code}"/>
            <BackUp backup_dist="0.3" backup_speed="0.1" error_code_id="{backup_error_code}"/>
          </RoundRobin>
        </ReactiveFallback>
      </Sequence>
    </RecoveryNode>
  </BehaviorTree>
</root>
