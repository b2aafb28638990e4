%YAML 1.2
---
schema_version: "2022.05"
paths:
  - id: valley
    characteristic_sections:
      - [12000, 72, 0]
      - [13500, 54, 6.5]
      - [14200, 54, -4]
      - [16000, 72, 0]
