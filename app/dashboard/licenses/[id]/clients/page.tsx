import type { ReactNode } from 'react'
import { ClientsPage } from '@/components/olp/clients-page'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Token clients' }

export default async function LicenseClientsPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await requireLab()
  return (
    <ClientsPage
      context={context}
      side="dashboard"
      licenseId={(await params).id}
      query={await readQuery(searchParams)}
    />
  )
}
