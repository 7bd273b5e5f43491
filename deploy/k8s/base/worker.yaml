apiVersion: apps/v1
kind: Deployment
metadata:
  name: ddram-worker
spec:
  # KEDA sets the number of replicas. An update stops a worker first, since its successor may need that GPU.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 25%}
  selector:
    matchLabels: {app.kubernetes.io/name: ddram-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: ddram-worker}
    spec:
      serviceAccountName: ddram
      # A worker is gone at most 15 s after Ddram__DrainTimeout, and at once if it is idle.
      terminationGracePeriodSeconds: 620
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: ddram-worker-cuda:0.3.0
          envFrom:
            - secretRef: {name: ddram-connections}
          env:
            # With auto, a broken driver would leave a GPU node sampling on its CPU.
            - {name: Ddram__Device, value: cuda}
            - {name: Ddram__DrainTimeout, value: "00:10:00"}
          resources:
            requests: {cpu: "2", memory: 8Gi, ephemeral-storage: 24Gi}
            limits: {memory: 16Gi, nvidia.com/gpu: 1}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
