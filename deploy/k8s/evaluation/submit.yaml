# Submits evaluation.yaml and ends with its outcome. A new pod sends the same job again, which resumes it.
apiVersion: batch/v1
kind: Job
metadata:
  name: ddram-evaluation
spec:
  backoffLimit: 6
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # 1 is a failed job and 2 is bad input. Another try would mend neither.
      - action: FailJob
        onExitCodes: {containerName: submit, operator: In, values: [1, 2]}
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: submit
          image: ddram-cli:0.3.0
          args: [submit, /job/evaluation.yaml, --wait]
          env:
            - {name: DDRAM_URL, value: "http://ddram-coordinator"}
            - name: DDRAM_TOKEN
              valueFrom:
                secretKeyRef: {name: ddram-token, key: token}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: job, mountPath: /job}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: job
          configMap: {name: ddram-evaluation}
        - {name: scratch, emptyDir: {}}
