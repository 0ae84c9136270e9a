import type { NextConfig } from 'next'

const config: NextConfig = {
  // /licensed-content bills the bytes it sends, so nothing may re-encode them.
  compress: false,
  poweredByHeader: false,
  // `npm run typecheck` does this once; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
}

export default config
