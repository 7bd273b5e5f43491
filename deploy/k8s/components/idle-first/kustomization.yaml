# Has Kubernetes remove idle workers before busy ones. Each worker then marks its own pod, and RBAC cannot tell one pod
# from another, so workers may change any pod in their namespace. Use it only in a namespace that is Ddram's alone.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - role.yaml
patches:
  - path: worker.yaml
