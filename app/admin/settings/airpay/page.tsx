import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardColumns } from '@/components/ui/card'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { getAirPayStatus } from '@/lib/billing/airpay/status'
import { panelPage } from '../../panel-page'
import { FaultsCard } from '../faults-card'
import { CallbackCard } from './callback-card'
import { ConnectionCard, SetupCard } from './connection-card'
import { MethodsCard } from './methods-card'
import { WaitingList } from './waiting-list'

export const metadata: Metadata = { title: 'AirPay' }

export default async function AirPayPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { account, failure, callback, faults } = await getAirPayStatus(context)
  return (
    <>
      {faults.total > 0 && (
        <FaultsCard title="Stuck at AirPay" advice="A page that cannot be read may have been paid." faults={faults} />
      )}
      <CardColumns>
        {account ? <ConnectionCard account={account} failure={failure} canEdit={canEdit} /> : <SetupCard />}
        <div className="flex min-w-0 flex-col gap-6">
          <CallbackCard callback={callback} isSet={account !== null} />
          {account && <MethodsCard methods={account.methods} />}
        </div>
      </CardColumns>
      {account && <WaitingList context={context} query={await readQuery(searchParams)} canEdit={canEdit} />}
    </>
  )
}
