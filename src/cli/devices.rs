//! `relievo devices`.

use super::console;
use crate::error::Result;
use crate::gpu::{Adapter, DeviceKind, DeviceOptions, Instance};
use crate::mode::Choice;

pub fn run(options: &DeviceOptions) -> Result<()> {
    let adapters = Adapter::all(&*Instance::new(options.validate)?, &options.without)?;
    let chosen = Adapter::choose(&adapters, options.device.as_deref());
    let mut text = String::new();
    for adapter in &adapters {
        let mark = if chosen.as_ref().ok() == Some(&adapter.index) { "  <- used" } else { "" };
        let (kind, version) = (adapter.kind.name(), adapter.vulkan_version());
        text += &format!(
            "{}: {} ({kind}), {}, Vulkan {version}{mark}\n",
            adapter.index, adapter.name, adapter.driver
        );
        if adapter.kind == DeviceKind::Cpu {
            text += "   is a CPU: its times say nothing about any GPU\n";
        }
        text.extend(adapter.unusable().map(|reason| format!("   cannot be used: {reason}\n")));
        text.extend(
            adapter
                .lacks
                .iter()
                .map(|feature| format!("   lacks {}. {}\n", feature.name(), feature.summary())),
        );
    }
    console::print(&text)?;
    chosen.map(drop)
}
