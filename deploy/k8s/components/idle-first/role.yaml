apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: ddram-mark-pods
  namespace: ddram
rules:
  - {apiGroups: [""], resources: [pods], verbs: [patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: ddram-mark-pods
  namespace: ddram
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: ddram-mark-pods}
subjects:
  - {kind: ServiceAccount, name: ddram, namespace: ddram}
