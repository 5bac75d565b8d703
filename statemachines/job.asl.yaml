# A job is a loop: Advance says which kind of stage is next, that stage's Map runs it, and back.
# An execution may instead watch a dropped folder: Advance looks at it and waits, and then starts its job.
# The state holds ids and counts, never data. The construct fills in ${…} and MaxConcurrency, lets
# a lane that stays throttled give way, and switches the Maps to distributed mode above a concurrency of 40.
Comment: Rebalances one table with evenkeel
StartAt: Advance
States:
  Advance:
    Type: Task
    # Through this integration a throttle has its right name on LocalStack too.
    Resource: &invoke arn:${Partition}:states:::lambda:invoke
    Parameters: &advance
      FunctionName: ${AdvanceFunction}
      Payload:
        state.$: $
        stateMachineArn.$: $$.StateMachine.Id
    OutputPath: $.Payload
    Retry: &retry
      # A new account runs about 10 functions at once, so a call may be throttled until another lane ends.
      # S3 asks to slow down until it has scaled up.
      # In a VPC, a function that was idle for weeks takes minutes to wake.
      - ErrorEquals: &waited
          - Lambda.TooManyRequestsException
          - Lambda.ResourceNotReadyException
          - S3Throttled
        IntervalSeconds: 2
        BackoffRate: 2
        MaxDelaySeconds: 300
        MaxAttempts: 40
        JitterStrategy: FULL
      # Functions return bad input as data. What they throw may be transient, so it is retried.
      - ErrorEquals: [States.ALL]
        IntervalSeconds: 2
        BackoffRate: 2
        MaxAttempts: 4
        JitterStrategy: FULL
    Catch: &catch
      - &throttled { ErrorEquals: *waited, ResultPath: null, Next: WaitForQuota }
      - { ErrorEquals: [States.ALL], ResultPath: $.error, Next: ReportFailure }
    Next: WhatNext
  # Throttles never fail a job: other jobs may hold the account's functions for hours.
  WaitForQuota: { Type: Wait, Seconds: 60, Next: Advance }
  WaitAsTold: { Type: Wait, SecondsPath: $.seconds, Next: Advance }

  WhatNext:
    Type: Choice
    Choices:
      - { Variable: $.next, StringEquals: read, Next: ReadInput }
      - { Variable: $.next, StringEquals: split, Next: SplitClasses }
      - { Variable: $.next, StringEquals: neighbors, Next: FindNeighbors }
      - { Variable: $.next, StringEquals: synthesize, Next: Synthesize }
      - { Variable: $.next, StringEquals: local-eus, Next: LocalEus }
      - { Variable: $.next, StringEquals: evolve, Next: Evolve }
      - { Variable: $.next, StringEquals: pss, Next: SelectiveSampling }
      - { Variable: $.next, StringEquals: select, Next: SelectRows }
      - { Variable: $.next, StringEquals: predict, Next: Predict }
      - { Variable: $.next, StringEquals: train, Next: TrainAndScore }
      - { Variable: $.next, StringEquals: report, Next: DrawReport }
      - { Variable: $.next, StringEquals: write, Next: WriteRows }
      - { Variable: $.next, StringEquals: assemble, Next: AssembleOutput }
      - { Variable: $.next, StringEquals: wait, Next: WaitAsTold }
      - { Variable: $.next, StringEquals: settled, Next: WatchEnded }
      - { Variable: $.next, StringEquals: succeeded, Next: Done }
      - { Variable: $.next, StringEquals: superseded, Next: Superseded }
      - { Variable: $.next, StringEquals: cancelled, Next: Cancelled }
      - { Variable: $.next, StringEquals: continued, Next: ContinuedInNewExecution }
    Default: Failed

  # An item is a lane: one invocation that works through its share of the stage's tasks.
  ReadInput:
    <<: &stage
      Type: Map
      ItemsPath: $.lanes
      ItemSelector:
        jobId.$: $.jobId
        round.$: $.round
        lane.$: $$.Map.Item.Value
      MaxConcurrency: 10
      # From these, Advance tells why a round has finished no task.
      ResultPath: $.lanes
      Catch: *catch
      Next: Advance
    ItemProcessor:
      StartAt: ReadLane
      States:
        ReadLane: &lane
          Type: Task
          Resource: *invoke
          Parameters: { FunctionName: "${TaskFunction}", Payload.$: $ }
          OutputPath: $.Payload
          Retry: *retry
          End: true
  SplitClasses:
    <<: *stage
    ItemProcessor: { StartAt: SplitLane, States: { SplitLane: *lane } }
  FindNeighbors:
    <<: *stage
    ItemProcessor: { StartAt: NeighborsLane, States: { NeighborsLane: *lane } }
  Synthesize:
    <<: *stage
    ItemProcessor: { StartAt: SynthesizeLane, States: { SynthesizeLane: *lane } }
  LocalEus:
    <<: *stage
    ItemProcessor: { StartAt: LocalEusLane, States: { LocalEusLane: *lane } }
  # A driver invokes evaluators for each generation. When its time is up it checkpoints and
  # returns, and Advance sends the job here again.
  Evolve:
    <<: *stage
    ItemProcessor:
      StartAt: Driver
      States:
        Driver:
          <<: *lane
          Parameters: { FunctionName: "${DriverFunction}", Payload.$: $ }
  SelectiveSampling:
    <<: *stage
    ItemProcessor: { StartAt: SamplingLane, States: { SamplingLane: *lane } }
  Predict:
    <<: *stage
    ItemProcessor: { StartAt: PredictLane, States: { PredictLane: *lane } }
  SelectRows:
    <<: *stage
    ItemProcessor: { StartAt: SelectLane, States: { SelectLane: *lane } }
  TrainAndScore:
    <<: *stage
    ItemProcessor: { StartAt: TrainLane, States: { TrainLane: *lane } }
  DrawReport:
    <<: *stage
    ItemProcessor: { StartAt: ReportLane, States: { ReportLane: *lane } }
  WriteRows:
    <<: *stage
    ItemProcessor: { StartAt: WriteLane, States: { WriteLane: *lane } }
  AssembleOutput:
    <<: *stage
    ItemProcessor: { StartAt: AssembleLane, States: { AssembleLane: *lane } }

  ReportFailure:
    Type: Task
    Resource: *invoke
    Parameters: *advance
    OutputPath: $.Payload
    Retry: *retry
    Catch: [*throttled]
    Next: WhatNext

  Done: { Type: Succeed }
  Superseded: { Type: Succeed, Comment: A newer job has taken over the output }
  WatchEnded: { Type: Succeed, Comment: The folder has settled or a later execution watches it }
  Cancelled: { Type: Succeed }
  ContinuedInNewExecution: { Type: Succeed, Comment: This one's history was filling up }
  Failed:
    Type: Fail
    Error: Evenkeel.JobFailed
    Cause: See the .error.txt beside the output, or run evenkeel status with the job's id.
