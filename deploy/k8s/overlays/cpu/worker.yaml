apiVersion: apps/v1
kind: Deployment
metadata:
  name: ddram-worker
spec:
  replicas: 2
  template:
    spec:
      tolerations: null
      containers:
        - name: worker
          image: ddram-worker-cpu:0.3.0
          env:
            - {name: Ddram__Device, value: cpu}
            - {name: Ddram__CacheGigabytes, value: "2"}
          resources:
            requests: {cpu: "1", memory: 1Gi, ephemeral-storage: 3Gi}
            # A worker starts a thread for each core that it may use.
            limits: {cpu: "2", memory: 4Gi, nvidia.com/gpu: null}
