import type { ReactNode } from 'react'
import { Code, CopyText } from '@/components/ui/code'
import { loadUcpSettings } from '@/lib/commerce/platforms/settings'
import { requestContext } from '@/lib/identity/request-context'
import { PROFILE_PATH } from '@/lib/protocols/ucp/wire/names'

/** For the guide's section on getting a key. */
export async function GuideBuying(): Promise<ReactNode> {
  const { db, config } = await requestContext()
  if (!(await loadUcpSettings(db)).enabled) return null
  return (
    <>
      <p>
        An agent that speaks UCP can find a plan and open the checkout for you. It hands you a link, where you accept
        the terms, pay and make your key. Its platform starts here, names its own profile in <Code>UCP-Agent</Code>, and
        need not register:
      </p>
      <CopyText value={config.portalUrl + PROFILE_PATH} label="address of the UCP profile" />
    </>
  )
}
