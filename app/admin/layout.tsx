import {
  Activity,
  Award,
  BadgeCheck,
  Banknote,
  Bot,
  Building2,
  Cable,
  ChartColumn,
  ClipboardCheck,
  FileClock,
  FileSignature,
  Fingerprint,
  Globe,
  History,
  IdCard,
  Inbox,
  KeyRound,
  LayoutDashboard,
  Library,
  Mail,
  ReceiptText,
  Scale,
  ScrollText,
  Settings,
  SquareTerminal,
  Tags,
  TicketPercent,
  TrendingUp,
  Users,
} from 'lucide-react'
import type { ReactNode } from 'react'
import { requireSetupDone } from '@/app/setup/guard'
import { type NavGroup, SidebarShell } from '@/components/shell/sidebar-shell'
import { requireStaffPage } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { loadSeriousWarnings } from './serious-warnings'
import { loadWaitingRequests } from './waiting-requests'

function navigation(waitingRequests: number, hasTrouble: boolean): NavGroup[] {
  return [
    {
      items: [
        { href: '/admin', label: 'Overview', icon: LayoutDashboard },
        { href: '/admin/traffic', label: 'Traffic', icon: ChartColumn },
        { href: '/admin/ledger', label: 'Ledger', icon: ScrollText },
      ],
    },
    {
      label: 'Crawler policy',
      items: [
        { href: '/admin/crawlers', label: 'Crawlers', icon: Bot },
        { href: '/admin/policy', label: 'Rules', icon: Scale },
        { href: '/admin/verification', label: 'Verification', icon: BadgeCheck },
        { href: '/admin/replays', label: 'Log replay', icon: FileClock },
      ],
    },
    {
      label: 'Licensing',
      items: [
        { href: '/admin/requests', label: 'License requests', icon: Inbox, count: waitingRequests },
        { href: '/admin/customers', label: 'Customers', icon: Building2 },
        { href: '/admin/licenses', label: 'Licenses', icon: FileSignature },
        { href: '/admin/keys', label: 'Keys', icon: KeyRound },
        { href: '/admin/agents', label: 'Agents', icon: Cable },
        { href: '/admin/subscribers', label: 'Subscribers', icon: IdCard },
        { href: '/admin/audits', label: 'Contract audits', icon: ClipboardCheck },
        { href: '/admin/watermarks', label: 'Watermarks', icon: Fingerprint },
      ],
    },
    {
      label: 'Money',
      items: [
        { href: '/admin/revenue', label: 'Revenue', icon: TrendingUp },
        { href: '/admin/invoices', label: 'Invoices', icon: ReceiptText },
        { href: '/admin/payments', label: 'Payments', icon: Banknote },
      ],
    },
    {
      label: 'Your offer',
      items: [
        { href: '/admin/plans', label: 'Plans', icon: Tags },
        { href: '/admin/discounts', label: 'Discounts', icon: TicketPercent },
        { href: '/admin/loyalty', label: 'Loyalty', icon: Award },
        { href: '/admin/catalog', label: 'Catalog', icon: Library },
        { href: '/admin/sites', label: 'Sites', icon: Globe },
      ],
    },
    {
      label: 'Administration',
      items: [
        { href: '/admin/team', label: 'Team', icon: Users },
        { href: '/admin/tokens', label: 'API tokens', icon: SquareTerminal },
        { href: '/admin/audit', label: 'Audit log', icon: History },
        { href: '/admin/outbox', label: 'Outbox', icon: Mail },
        { href: '/admin/system', label: 'System', icon: Activity, hasTrouble },
        { href: '/admin/settings', label: 'Settings', icon: Settings },
      ],
    },
  ]
}

export default async function AdminLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const context = await requireStaffPage()
  await requireSetupDone(context)
  const { name, email, staffRole, memberships } = context.caller
  const [waiting, serious] = await Promise.all([loadWaitingRequests(context), loadSeriousWarnings()])
  return (
    <SidebarShell
      home="/admin"
      caption={staffRole === 'viewer' ? 'Admin panel · read only' : 'Admin panel'}
      nav={navigation(waiting.total, serious.length > 0)}
      user={{ name, email }}
      links={[
        { href: '/', label: 'Public page' },
        ...(memberships.length > 0 ? [{ href: '/dashboard', label: 'Lab dashboard' }] : []),
      ]}
      signOut={signOutAction}
    >
      {children}
    </SidebarShell>
  )
}
