apiVersion: v2
name: tiersift-operator
description: Runs Tiersift backup appliances and their cloud units
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.29.0-0"
