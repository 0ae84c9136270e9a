export const BULK_BASE = '/bulk/v1'
export const MANIFEST_NAME = 'manifest.json'

export function deliveryUrl(portalUrl: string, deliveryId: string): string {
  return `${portalUrl}${BULK_BASE}/deliveries/${deliveryId}`
}

export function fileUrl(portalUrl: string, deliveryId: string, name: string): string {
  return `${deliveryUrl(portalUrl, deliveryId)}/files/${name}`
}

function padded(number: number): string {
  return String(number).padStart(5, '0')
}

export function fileIdOf(deliveryId: string, number: number): string {
  return `${deliveryId}_${padded(number)}`
}

export function fileNameOf(number: number, kind: 'posts' | 'removals', edition = 1): string {
  return `${padded(number)}-${kind}${edition > 1 ? `-${edition}` : ''}.jsonl.gz`
}

/** Also keeps a manifest from naming a file outside its folder. */
export const FILE_NAME = /^(\d{5})-(?:posts|removals)(?:-\d{1,9})?\.jsonl\.gz$/
