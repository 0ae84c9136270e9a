import { portalGate, serveLicensedContent } from '@/lib/gate/hosts/middleware'

// The gate needs Node: its token buckets and quotas are in Redis, and its journal is on disk.
export const config = { runtime: 'nodejs', matcher: '/licensed-content/:path*' }

/** Checks the key, the path, the bucket and the quota; streams the origin's answer; and meters it. */
export function middleware(request: Request): Promise<Response> {
  return serveLicensedContent(portalGate.get(), request)
}
