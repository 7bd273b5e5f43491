using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Shared;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Scoring;

/// <summary>
/// The features of a user's images, for <c>ddram fid</c>. Each block is kept in the cache under the hash of its images' bytes
/// until the command ends well, so a command that is run again resumes, and never meets the features of changed images.
/// </summary>
internal sealed class ImageFeatures(string name, Extractor extractor, string sha256, Device device, int? batch)
    : IDisposable
{
    private const int Block = 256;

    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(10);

    private readonly Lazy<FeatureSession> _session = new(() => new FeatureSession(extractor, device, batch));
    private readonly FolderStore _store = StoreSetup.OpenFolder(
        UserCache.Prepare(Path.Combine(UserFile.CacheFolder, "features"))
    );
    private readonly HashSet<string> _keys = [];

    public string Name => name;

    public Extractor Extractor => extractor;

    public string Sha256 => sha256;

    public string Identity => ReferenceChecks.Identity(extractor, sha256);

    public static async Task<ImageFeatures> LoadAsync(
        UserFile file,
        Device device,
        int? batch,
        CancellationToken cancellation
    )
    {
        await using var stream = await file.OpenAsync(cancellation);
        var hash = await StoredFiles.HashAsync(stream, cancellation);
        var extractor = file.Source.Blame(() => Extractor.Load(stream));
        file.Source.Blame(() => ReferenceChecks.RequireScorable(extractor.Width));
        return new ImageFeatures(file.Source.Name, extractor, hash, device, batch);
    }

    /// <summary>Gives <paramref name="take"/> each block's rows, with their width, in the images' order.</summary>
    /// <exception cref="InvalidDataException">An image is unreadable, or does not suit the extractor.</exception>
    public async Task ReadAsync(
        ImageSet images,
        int[] chosen,
        Action<ReadOnlySpan<float>, int> take,
        CancellationToken cancellation
    )
    {
        var (chunks, sinceLine, done) = (new ChunkStore(_store), Stopwatch.StartNew(), 0);
        foreach (var block in chosen.Chunk(Block))
        {
            var content = ChunkPart.HashOf([.. block.SelectMany(index => SHA256.HashData(images.ReadBytes(index)))]);
            var key = Keys.ChunkPart(Json.Hash(new { Identity, Versions.Numerics }, 32), content, "features");
            _keys.Add(key);
            if (await chunks.ReadAsync(key, ofSamples: null, cancellation) is not { } part)
            {
                var clock = Stopwatch.StartNew();
                var rows = _session.Value.Extract(images, block, cancellation);
                ReferenceChecks.RequireScorable(rows.Length / block.Length);
                var madeBy = new Provenance(device.Name, batch ?? 0, Versions.Product, Device.RuntimeVersion);
                await chunks.AddAsync(
                    part = new ChunkPart(
                        new ChunkHeader(key, content, clock.Elapsed.TotalSeconds, madeBy),
                        MemoryMarshal.AsBytes(rows.AsSpan()).ToArray()
                    ),
                    cancellation
                );
            }

            take(part.Floats, part.Floats.Length / block.Length);
            done += block.Length;
            if (sinceLine.Elapsed > BetweenLines)
            {
                sinceLine.Restart();
                UserMessages.Note($"  {done:N0} of {chosen.Length:N0} images");
            }
        }
    }

    /// <summary>Frees the kept blocks, once the command has its result.</summary>
    public Task ForgetAsync(CancellationToken cancellation) =>
        Task.WhenAll(_keys.Select(key => _store.DeleteAsync(key, cancellation)));

    public void Dispose()
    {
        if (_session.IsValueCreated)
        {
            _session.Value.Dispose();
        }
    }
}
