apiVersion: apps/v1
kind: Deployment
metadata:
  name: ddram-worker
spec:
  template:
    spec:
      automountServiceAccountToken: true
      containers:
        - name: worker
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - name: Ddram__PodUrl
              value: https://kubernetes.default.svc/api/v1/namespaces/$(POD_NAMESPACE)/pods/$(POD_NAME)
