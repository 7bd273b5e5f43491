# Add this after compose.yaml, with a second -f, to give the worker a GPU. It needs the NVIDIA Container Toolkit.
services:
  worker:
    image: ddram-worker-cuda:0.3.0
    build: {target: worker-cuda}
    deploy:
      resources:
        reservations:
          devices:
            - {driver: nvidia, count: 1, capabilities: [gpu]}
