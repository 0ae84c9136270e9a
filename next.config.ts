import type { NextConfig } from 'next'

const config: NextConfig = {
  // /licensed-content bills the bytes it sends, so nothing may re-encode them.
  compress: false,
  poweredByHeader: false,
  agentRules: false,
  devIndicators: false,
  experimental: {
    // A page is loaded when it is first asked for, so that a restart does not wait for all of them.
    preloadEntriesOnStart: false,
    // The portal does not read source maps, and a CI machine builds only once.
    turbopackSourceMaps: process.env.NODE_ENV !== 'production',
    turbopackFileSystemCacheForBuild: !process.env.CI,
  },
  // No page resizes images, so /_next/image need not be open.
  images: { unoptimized: true },
  // Sends <title> with the head for every client, instead of streaming it in later.
  htmlLimitedBots: /.*/,
  // A lockfile in some folder above must not move the project's root.
  outputFileTracingRoot: process.cwd(),
  // pdfkit finds its own files at run time, which it cannot do from inside a bundle.
  serverExternalPackages: ['pdfkit'],
  // `npm run typecheck` does this once; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
}

export default config
