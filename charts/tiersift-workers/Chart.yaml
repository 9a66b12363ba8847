apiVersion: v2
name: tiersift-workers
description: The workers of one Tiersift unit, for a cluster in its bucket's region
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.29.0-0"
