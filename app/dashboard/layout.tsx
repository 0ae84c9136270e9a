import {
  BookOpen,
  ChartColumn,
  ClipboardCheck,
  FlaskConical,
  KeyRound,
  LayoutDashboard,
  ReceiptText,
  ScrollText,
  Settings,
  Tags,
  Users,
  Wallet,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { LabSwitch } from '@/components/dashboard/lab-switch'
import { VerifyEmailNotice } from '@/components/identity/verify-email-notice'
import { type NavGroup, SidebarShell } from '@/components/shell/sidebar-shell'
import { listAudits } from '@/lib/contracts/audits'
import { requireLab } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'

function navigation(openAudits: number): NavGroup[] {
  return [
    {
      items: [
        { href: '/dashboard', label: 'Overview', icon: LayoutDashboard },
        { href: '/dashboard/licenses', label: 'Licenses and keys', icon: KeyRound },
        { href: '/dashboard/plans', label: 'Plans', icon: Tags },
        { href: '/dashboard/audits', label: 'Audits', icon: ClipboardCheck, count: openAudits },
        { href: '/dashboard/team', label: 'Team', icon: Users },
        { href: '/dashboard/settings', label: 'Settings', icon: Settings },
      ],
    },
    {
      label: 'Traffic',
      items: [
        { href: '/dashboard/usage', label: 'Usage', icon: ChartColumn },
        { href: '/dashboard/requests', label: 'Requests', icon: ScrollText },
      ],
    },
    {
      label: 'Money',
      items: [
        { href: '/dashboard/billing', label: 'Billing', icon: Wallet },
        { href: '/dashboard/invoices', label: 'Invoices', icon: ReceiptText },
      ],
    },
    {
      label: 'Build',
      items: [
        { href: '/dashboard/try', label: 'Try a request', icon: FlaskConical },
        { href: '/guide', label: 'Crawler guide', icon: BookOpen },
      ],
    },
  ]
}

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { context, customer, labs } = await requireLab()
  const { name, email, staffRole } = context.caller
  const audits = await listAudits(context, { customer_id: customer.id, status: 'open', limit: 1 })
  return (
    <SidebarShell
      home="/dashboard"
      caption={labs.length > 1 ? 'Lab dashboard' : customer.name}
      nav={navigation(audits.total)}
      user={{ name, email }}
      signOut={signOutAction}
      links={staffRole ? [{ href: '/admin', label: 'Admin panel' }] : []}
      aboveNav={labs.length > 1 && <LabSwitch labs={labs} current={customer} />}
    >
      <VerifyEmailNotice />
      {children}
    </SidebarShell>
  )
}
