# The schema of config.yaml and of the files in workflow/suites/. `must` is the text of an error message.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  config:
    type: object
    additionalProperties: false
    properties:
      size: {$ref: "#/$defs/name"}
      only: {type: [string, array, "null"], items: {type: string}}
      retry_errors: {enum: [true, false, "true", "false", 1, 0], must: be true or false}
      seed: &seed {type: integer, minimum: 0, maximum: 9223372036854775807}
      time_limit: &seconds
        {type: number, exclusiveMinimum: 0, maximum: 100000000, must: be a number of seconds above 0}
      memory_limit: &megabytes
        {type: number, minimum: 100, maximum: 1000000000, must: "be a number of megabytes, at least 100"}
      memory_request: *megabytes
      seeds: &seeds
        {type: [integer, array], minimum: 1, maximum: 10000, items: *seed, minItems: 1, uniqueItems: true,
         must: "be a count from 1 to 10,000, or a list of distinct seeds"}
      threads: &threads {type: integer, minimum: 1, maximum: 1024, must: "be a number of cores, from 1"}
      gap: &gap {type: number, minimum: 0, exclusiveMaximum: 100, must: be a percentage from 0 to below 100}
      job_hours: &hours {type: number, exclusiveMinimum: 0, must: be a number of hours above 0}
      replicates: {type: integer, minimum: 1}
      database: {type: [string, "null"], must: be the path of a file}
      methods:
        type: [object, "null"]
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {$ref: "#/$defs/own_method"}
      families:
        type: [object, "null"]
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {$ref: "#/$defs/own_family"}
      suites:
        type: [object, "null"]
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {$ref: "#/$defs/suite"}

  size:
    type: object
    additionalProperties: false
    properties: &settings
      title: {type: string}
      family: {type: string}
      files: {$ref: "#/$defs/words"}
      read: {type: object, additionalProperties: {type: object}}
      grid: {$ref: "#/$defs/grids"}
      replicates: {type: integer, minimum: 1}
      methods: &entries {type: array, items: {$ref: "#/$defs/entry"}}
      add_methods: *entries
      seed: *seed
      time_limit: *seconds
      memory_limit: *megabytes
      memory_request: *megabytes
      seeds: *seeds
      threads: *threads
      gap: *gap
      job_hours: *hours
      estimate: {$ref: "#/$defs/estimates"}
      published: {type: string, must: be the path of a CSV file}
      classes: {type: string, must: "be a pattern in quotes, such as 'wt{jobs}_{replicate}'"}
      tables:
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {$ref: "#/$defs/own_table"}
      shard_by: {type: array, items: {type: string}}
      shard_replicates: {type: integer, minimum: 1}

  suite:
    type: object
    additionalProperties: false
    properties:
      <<: *settings
      sizes:
        type: object
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {$ref: "#/$defs/size"}

  entry:
    type: [string, object]
    required: [method]
    additionalProperties: false
    properties:
      method: {type: string}
      name: {$ref: "#/$defs/name"}
      parameters: {$ref: "#/$defs/grids"}
      inherit: {$ref: "#/$defs/words"}
      where: {$ref: "#/$defs/where"}
      estimate: {$ref: "#/$defs/estimates"}
      time_limit: *seconds
      memory_limit: *megabytes
      memory_request: *megabytes
      seeds: *seeds
      threads: *threads
      gap: *gap
      job_hours: *hours

  # One rule, or a list of them.
  estimates:
    type: [object, array]
    <<: &estimate
      additionalProperties: false
      properties:
        method: {$ref: "#/$defs/words"}
        where: {$ref: "#/$defs/where"}
        seconds: *seconds
        megabytes: {type: number, exclusiveMinimum: 0, must: be a number of megabytes above 0}
    items: {type: object, <<: *estimate}

  own_method:
    type: object
    required: [kind]
    additionalProperties: false
    properties:
      kind: {enum: [bound, heuristic, exact]}
      function: &function {type: string, pattern: '^[\w.]+:\w+$', must: "be module:function"}
      command: {type: array, minItems: 1, items: {type: [string, number]}, must: be a list of words}
      parameters: {type: object, additionalProperties: {$ref: "#/$defs/value"}}
      sources: &sources {type: array, items: {type: string, pattern: "^[^/]", must: be a relative path}}
      objectives:
        type: array
        items:
          enum: [step, late-jobs, tardiness, late-work, earliness-tardiness, completion, piecewise, makespan,
                 max-lateness]
      features:
        type: array
        items: {enum: [breaks, no-pause, setups, precedences, unrelated-machines, rejection]}
    dependentRequired: {parameters: [command]}
    allOf:
      - must: have either function or command
        oneOf: [{required: [function]}, {required: [command]}]

  own_family:
    type: object
    required: [function]
    additionalProperties: false
    properties: {function: *function, sources: *sources}

  own_table:
    type: object
    required: [sql]
    additionalProperties: false
    properties:
      sql: {type: string, minLength: 1, must: be the path of a file of SQL}
      title: {type: string}
      note: {type: string}
      format: {type: [string, object], additionalProperties: {type: string}}

  name: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]{0,59}$", must: "be a name of letters, digits, - and _"}
  words: {type: [string, array], items: {type: string}}
  value: {type: [string, number, boolean]}
  values: {type: [string, number, boolean, array], minItems: 1, items: {$ref: "#/$defs/value"}}
  grids:
    type: [object, array]
    additionalProperties: {$ref: "#/$defs/values"}
    items: {type: object, additionalProperties: {$ref: "#/$defs/values"}}
  where:
    type: [object, array]
    additionalProperties: {$ref: "#/$defs/condition"}
    items: {type: object, additionalProperties: {$ref: "#/$defs/condition"}}
  condition:
    type: [string, number, boolean, array, object]
    items: {$ref: "#/$defs/value"}
    additionalProperties: false
    properties: {min: {type: number}, max: {type: number}}
