# AKS with workload identity, so that no storage key exists. Fill in REGISTRY, ACCOUNT and CLIENT_ID.
# Needs the Secrets ddram-token (token) and ddram-connections (ConnectionStrings__Broker).
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: ddram
resources: [../../base]
components: [../../components/idle-first]
images:
  - {name: ddram-coordinator, newName: REGISTRY/ddram-coordinator}
  - {name: ddram-worker-cuda, newName: REGISTRY/ddram-worker-cuda}
patches:
  - patch: |
      apiVersion: v1
      kind: ServiceAccount
      metadata:
        name: ddram
        annotations: {azure.workload.identity/client-id: CLIENT_ID}
  - target: {kind: Deployment}
    patch: |
      - {op: add, path: /spec/template/metadata/labels/azure.workload.identity~1use, value: "true"}
      - {op: add, path: /spec/template/spec/containers/0/env/-, value: {name: ConnectionStrings__Store, value: "https://ACCOUNT.blob.core.windows.net"}}
  # The taints that AKS's GPU and spot node pools usually carry. An evicted worker loses no more than the chunks it holds.
  - target: {kind: Deployment, name: ddram-worker}
    patch: |
      - {op: add, path: /spec/template/spec/tolerations/-, value: {key: sku, value: gpu, effect: NoSchedule}}
      - {op: add, path: /spec/template/spec/tolerations/-, value: {key: kubernetes.azure.com/scalesetpriority, value: spot, effect: NoSchedule}}
