apiVersion: apps/v1
kind: Deployment
metadata:
  name: ddram-coordinator
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: ddram-coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: ddram-coordinator}
    spec:
      serviceAccountName: ddram
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: ddram-coordinator:0.3.0
          envFrom:
            - secretRef: {name: ddram-connections}
          env:
            - name: Ddram__Token
              valueFrom:
                secretKeyRef: {name: ddram-token, key: token}
            - {name: Ddram__DrainTimeout, value: "00:00:10"}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            # Workers do the scoring. The room is for checking a submitted model or reference.
            limits: {memory: 4Gi}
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
---
apiVersion: v1
kind: Service
metadata:
  name: ddram-coordinator
spec:
  selector: {app.kubernetes.io/name: ddram-coordinator}
  ports:
    - {name: http, port: 80, targetPort: http}
