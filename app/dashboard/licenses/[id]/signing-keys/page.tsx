import type { ReactNode } from 'react'
import { SigningKeysPage } from '@/components/signatures/signing-keys-page'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Signing keys' }

export default async function LicenseSigningKeysPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await requireLab()
  return (
    <SigningKeysPage
      context={context}
      side="dashboard"
      licenseId={(await params).id}
      query={await readQuery(searchParams)}
    />
  )
}
