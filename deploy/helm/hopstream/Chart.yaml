apiVersion: v2
name: hopstream
description: Keeps graph analyses current on a Kafka stream, after every update, exactly once
type: application
# make dist stamps both versions.
version: 0.0.0
appVersion: v0.0.0
kubeVersion: ">=1.27.0-0"
keywords: [kafka, graph, streaming, fraud]
annotations:
  licenses: Apache-2.0
