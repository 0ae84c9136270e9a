import type { ReactNode } from 'react'
import { SigningKeysPage } from '@/components/signatures/signing-keys-page'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { panelPage } from '../../../panel-page'

export const metadata = { title: 'Signing keys' }

export default async function LicenseSigningKeysPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <SigningKeysPage
      context={context}
      side="admin"
      licenseId={(await params).id}
      query={await readQuery(searchParams)}
    />
  )
}
