import type { ReactNode } from 'react'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { TryCard } from '@/components/dashboard/try-card'
import { PageHeader } from '@/components/ui/page-header'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Try a request' }

export default async function TryPage(): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const licenses = await liveLicenses(context, customer.id)
  const license = licenses.find(({ status }) => status === 'active')
  return (
    <>
      <PageHeader title="Try a request" description="See what your crawler would be sent, with any of your keys." />
      <TryCard context={context} license={license} title="Request" offersEverySite />
    </>
  )
}
