import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Publisher', href: '/admin/settings' },
  { label: 'Billing', href: '/admin/settings/billing' },
  { label: 'Stripe', href: '/admin/settings/stripe' },
  { label: 'AirPay', href: '/admin/settings/airpay' },
  { label: 'Signing keys', href: '/admin/settings/signing-keys' },
  { label: 'Token keys', href: '/admin/settings/token-keys' },
  { label: 'UCP keys', href: '/admin/settings/ucp-keys' },
  { label: 'Privacy', href: '/admin/settings/privacy' },
]

export default function SettingsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <div className="flex flex-col gap-2">
        <PageHeader title="Settings" />
        <LinkTabs label="Settings" tabs={TABS} />
      </div>
      {children}
    </>
  )
}
