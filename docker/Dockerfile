# Four images, built from the repository's root. The targets are coordinator, cli, worker-cpu and worker-cuda:
#   docker build -f docker/Dockerfile --target coordinator -t ddram-coordinator:0.3.0 .

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS source
ENV DOTNET_CLI_TELEMETRY_OPTOUT=1
WORKDIR /source
COPY .editorconfig Directory.Build.props Directory.Build.targets Directory.Packages.props global.json ./
COPY schema schema
COPY src src

FROM source AS publish-coordinator
RUN dotnet publish src/Ddram.Coordinator -c Release -o /app

FROM source AS publish-cli
RUN dotnet publish src/Ddram.Cli -c Release -o /app

FROM source AS publish-worker-cpu
RUN dotnet publish src/Ddram.Worker -c Release -o /app

FROM source AS publish-worker-cuda
RUN dotnet publish src/Ddram.Worker -c Release -o /app -p:OnnxRuntime=Gpu

# Every image writes only under /tmp, so that its root can be read-only.
FROM mcr.microsoft.com/dotnet/aspnet:10.0 AS runtime
ENV ASPNETCORE_URLS=http://+:8080 ASPNETCORE_HTTP_PORTS="" XDG_CACHE_HOME=/tmp
USER 1654:1654

FROM runtime AS coordinator
COPY --from=publish-coordinator /app /app
EXPOSE 8080
ENTRYPOINT ["dotnet", "/app/Ddram.Coordinator.dll"]

FROM runtime AS cli
COPY --from=publish-cli /app /app
WORKDIR /work
ENTRYPOINT ["dotnet", "/app/ddram.dll"]

FROM runtime AS worker-cpu
COPY --from=publish-worker-cpu /app /app
ENV Ddram__Device=cpu
EXPOSE 8080
ENTRYPOINT ["dotnet", "/app/Ddram.Worker.dll"]

# ONNX Runtime's GPU package needs CUDA 13 and cuDNN 9.
FROM nvidia/cuda:13.0.2-cudnn-runtime-ubuntu24.04 AS worker-cuda
COPY --from=runtime /usr/share/dotnet /usr/share/dotnet
COPY --from=publish-worker-cuda /app /app
ENV ASPNETCORE_URLS=http://+:8080 XDG_CACHE_HOME=/tmp CUDA_CACHE_PATH=/tmp/cuda Ddram__Device=cuda
USER 1654:1654
EXPOSE 8080
ENTRYPOINT ["/usr/share/dotnet/dotnet", "/app/Ddram.Worker.dll"]
